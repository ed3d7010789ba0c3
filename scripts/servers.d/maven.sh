jars=${SERVERS_JARS:-$HOME/.cache/lambda-servers}

# fetch NAME GROUP:ARTIFACT:VERSION... copies the artifacts and all they need into $jars/NAME/lib, once.
fetch() {
  local dir=$jars/$1 coordinate group artifact version
  need java openjdk-17-jre-headless
  if [ -e "$dir/complete" ]; then return; fi
  need mvn maven
  echo "servers: fetching $1 into $dir" >&2
  shift
  mkdir -p "$dir"
  {
    echo '<project><modelVersion>4.0.0</modelVersion><groupId>local</groupId>'
    echo '<artifactId>server</artifactId><version>1</version><packaging>pom</packaging><dependencies>'
    for coordinate in "$@"; do
      IFS=: read -r group artifact version <<<"$coordinate"
      echo "<dependency><groupId>$group</groupId><artifactId>$artifact</artifactId><version>$version</version></dependency>"
    done
    echo '</dependencies></project>'
  } >"$dir/pom.xml"
  mvn -q -B -f "$dir/pom.xml" dependency:copy-dependencies -DoutputDirectory=lib -DincludeScope=runtime >&2
  touch "$dir/complete"
}
